// npm runs this in its own clone when it installs Tickback from a git URL. It builds the command.
// It is JavaScript because a global install has no development dependency to run TypeScript with.
import { execSync } from "node:child_process";
import process from "node:process";

// pnpm runs it too, after each install. That includes the install below.
if (!process.env.npm_config_user_agent?.startsWith("pnpm/")) {
  // Under `npm install -g`, these would send npx's copy of pnpm to the global folder.
  const inherited = /^npm_config_(global|location|(global_|local_)?prefix)$/i;
  const kept = Object.entries(process.env).filter(([name]) => !inherited.test(name));
  // With CI set, pnpm replaces the modules that npm has installed without asking.
  const env = { ...Object.fromEntries(kept), CI: "true" };
  for (const command of ["pnpm -- install --frozen-lockfile", "build:cli"]) {
    execSync(`npm run -s ${command}`, { env, stdio: "inherit" });
  }
}
