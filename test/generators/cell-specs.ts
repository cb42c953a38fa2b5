const words = (text: string) => text.trim().split(/\s+/);

export const SMALL = words(`
  RAMDP_32X32_GL_M1_E2 RAMPDP_256X64_GL_M2_D2 p_SSYNC2DO_C_PP p_SSYNC3DO p_SSYNC3DO_C_PPP p_SSYNC3DO_S_PPP CKLNQD12
  reset_synchronizer_small reset_synchronizer_large tiled_memory_small async_fifo_small crossbar_small mac_array_small`);

export const LARGE = words('tiled_memory_large async_fifo_large crossbar_large mac_array_large');

/** The smallest sizes, and sizes that are no power of two. */
export const ODD = [
  'RAMDP_1X1_GL_M1_E2',
  'RAMDP_80X14_GL_M2_E2',
  'RAMPDP_5X67_GL_M1_D2',
  'tiled_memory_large depth=1 width=1',
  'tiled_memory_large depth=1025 width=3',
  'tiled_memory_large depth=600 width=9 dualClock=true',
  'tiled_memory_small depth=250 width=14',
  'tiled_memory_small depth=7 width=70',
  'async_fifo_small depth=2 width=1',
  'async_fifo_small depth=3',
  'async_fifo_small depth=8',
  'async_fifo_small depth=21',
  'crossbar_small inputs=1 outputs=1',
  'crossbar_small inputs=5 outputs=1',
  'crossbar_small inputs=1 outputs=4',
  'crossbar_small inputs=3 outputs=5 policy=priority',
  'mac_array_small channels=1 kernels=1 bits=2',
  'mac_array_small channels=9 kernels=3 bits=16',
  'mac_array_small channels=129 kernels=1 bits=3',
];
