/** Reads CAD and spline files, and meshes them within a proved tolerance. */

export { init as default } from './engine.js';
export { LoftsmanError, type ErrorCode } from './error.js';
export { read, type Model } from './model.js';
export type { Mesh } from './mesh.js';
export type * from './types.js';
