export const [USER, SUPERVISOR, MACHINE] = [0, 1, 3];

// The fields of `mstatus`.
export const [STATUS_SIE, STATUS_MIE, STATUS_SPIE, STATUS_MPIE] = [1 << 1, 1 << 3, 1 << 5, 1 << 7];
export const [STATUS_SPP, STATUS_MPP, STATUS_FS] = [1 << 8, 3 << 11, 3 << 13];
export const [STATUS_MPRV, STATUS_SUM, STATUS_MXR] = [1 << 17, 1 << 18, 1 << 19];
export const [STATUS_TVM, STATUS_TW, STATUS_TSR] = [1 << 20, 1 << 21, 1 << 22];
