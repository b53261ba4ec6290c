export type { RegisterDevice, RegisterDeviceOptions } from "./device.js";
export { Field } from "./field.js";
export type { RegisterChange, RegisterSource } from "./register-data.js";
export {
  type GroupName,
  type GroupRegister,
  type RegisterOf,
  type Registers,
  RegisterSet,
  type RegisterSetOptions,
} from "./register-set.js";
export { type PendingWrite, Register, type RegisterRead, type RegisterWrite } from "./register.js";
export type {
  FieldDefinition,
  FieldValue,
  RegisterDefinition,
  RegisterTable,
  RegisterValue,
} from "./table.js";
