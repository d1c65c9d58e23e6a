/**
 * Why a call failed.
 *
 * - `format`: the file is not a whole model, or the output format cannot hold this mesh.
 * - `options`: an argument or an option makes no sense.
 * - `budget`: the limits call for far more triangles than `maxTriangles`.
 * - `empty`: there is nothing to mesh.
 * - `out-of-memory`: the work needs more than WebAssembly could get.
 * - `load`: a file or the worker could not be fetched or started.
 * - `usage`: the call came before `init()` had finished, or from within `onProgress`.
 * - `internal`: a fault in Loftsman.
 */
export type ErrorCode = 'format' | 'options' | 'budget' | 'empty' | 'out-of-memory' | 'load' | 'usage' | 'internal';

/** What the package throws. The message names the cause, and the module works on afterwards. */
export class LoftsmanError extends Error {
  override readonly name = 'LoftsmanError';
  /** Its kind. Later releases may add more. */
  readonly code: ErrorCode;
  /** The line of the file that is at fault, from 1, if it is one line. */
  readonly line: number | undefined;

  constructor(code: ErrorCode, message: string, details: { line?: number | null; cause?: unknown } = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.line = details.line ?? undefined;
  }
}

/** An error as it crosses from WebAssembly or from a worker. */
export interface Failure {
  code: ErrorCode;
  message: string;
  line?: number | null;
}

export function fromFailure({ code, message, line }: Failure): LoftsmanError {
  return new LoftsmanError(code, message, { line });
}

export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}
