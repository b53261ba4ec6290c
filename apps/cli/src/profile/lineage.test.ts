import { expect, test } from "vitest";
import { readJob, readAnswer } from "./job.js";
import { findLineage } from "./lineage.js";

const point = (id, parentId, tick, isDamaged = false) => ({
  id,
  parentId,
  tick,
  isDamaged,
  createdAt: 1,
});
const plan = (points, damaged = [], roots = []) => {
  const { intervals, ...rest } = findLineage(points, new Set(damaged), new Set(roots));
  return {
    ...rest,
    way: intervals
      .map(({ from, to, isGuess }) => `${from.id}${isGuess ? "?" : "-"}${to.id}`)
      .join(),
  };
};

test("the lineage leads to the newest whole checkpoint, past damage and other branches", () => {
  const tree = [
    point(0, undefined, 0),
    point(1, 0, 10),
    point(2, 1, 20),
    point(3, 1, 15),
    point(5, 3, 30),
  ];
  expect(plan(tree)).toMatchObject({ way: "0-1,1-3,3-5", leftOut: [2] });
  expect(plan(tree, [1])).toMatchObject({ way: "0-3,3-5", leftOut: [2], damaged: [1] });
  expect(plan(tree, [3, 5])).toMatchObject({ way: "0-1,1-2", leftOut: [] });
  expect(plan([...tree, point(6, undefined, 7), point(7, 6, 9)])).toMatchObject({
    way: "6-7",
    leftOut: [0, 1, 2, 3, 5],
  });
});

test("a lost record is bridged by a guess, until a replay refutes it", () => {
  const line = [
    point(0, undefined, 0),
    point(1, 0, 10),
    point(2, undefined, 0, true),
    point(3, 2, 30),
  ];
  expect(plan(line)).toMatchObject({ way: "0-1,1?3", damaged: [2] });
  expect(plan(line, [], [3])).toMatchObject({ way: "", leftOut: [0, 1] });
});

const JOB = {
  version: 1,
  profile: "p",
  store: "/run",
  from: 0,
  to: 1,
  instructions: 5,
  createdAt: 1,
};

test.each([
  [{ version: 2 }, /version/],
  [{ store: "run" }, /absolute/],
  [{ store: "sqlite:run.db" }, /absolute/],
  [{ store: "s3://a:b@c" }, /credentials/],
  [{ from: -1 }, /from/],
  [{ profile: {} }, /profile/],
])("a job with %j is refused", (change, cause) => {
  expect(readJob(JOB)).toEqual(JOB);
  expect(() => readJob({ ...JOB, ...change })).toThrow(cause);
});

test("an answer counts only if it adds up to its interval", () => {
  const answer = (count) => JSON.stringify({ functions: [["f", count]], mix: [["load", 5]] });
  expect(readAnswer(answer(5), JOB)).toEqual(JSON.parse(answer(5)));
  expect(readAnswer("3", JOB)).toBe(3);
  for (const text of [answer(4), answer("5"), "6", "-1", "null", "{"])
    expect(readAnswer(text, JOB).code).toBe("BAD_JOB");
});
