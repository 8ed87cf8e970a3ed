import { z } from 'zod';

const HTTP_STATUS = {
  INVALID_ARGUMENT: 400,
  FAILED_PRECONDITION: 400,
  UNAUTHENTICATED: 401,
  PERMISSION_DENIED: 403,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  ABORTED: 409,
  RESOURCE_EXHAUSTED: 429,
  INTERNAL: 500,
  UNIMPLEMENTED: 501,
  UNAVAILABLE: 503,
};
type Status = keyof typeof HTTP_STATUS;

const MAX_VIOLATIONS = 20;

export interface FieldViolation {
  field: string;
  description: string;
}

export const errorSchema = z.object({
  error: z.object({
    code: z.int(),
    message: z.string(),
    status: z.enum(Object.keys(HTTP_STATUS)),
    details: z.array(z.looseObject({ '@type': z.string() })),
  }),
});

interface Extras {
  violations?: FieldViolation[];
  /** A stable code that is finer than the status, such as `CUE_CRC_MISMATCH`. */
  reason?: string;
  /** Overrides the status's usual HTTP code where a closer one exists, such as 413. */
  httpStatus?: number;
}

/** An error that is sent to the caller, message included, in Google's error envelope (AIP-193). */
export class ApiError extends Error {
  readonly httpStatus: number;

  constructor(
    readonly status: Status,
    message: string,
    private readonly extras: Extras = {},
  ) {
    super(message);
    this.httpStatus = extras.httpStatus ?? HTTP_STATUS[status];
  }

  static invalid(violations: FieldViolation[], reason?: string): ApiError {
    const message = violations.map(({ field, description }) => `${field}: ${description}`).join('; ');
    return new ApiError('INVALID_ARGUMENT', message, { violations, reason });
  }

  toJSON(): z.output<typeof errorSchema> {
    const { violations, reason } = this.extras;
    const details = [
      ...(reason ? [{ '@type': 'type.googleapis.com/google.rpc.ErrorInfo', reason, domain: 'breakwater' }] : []),
      ...(violations ? [{ '@type': 'type.googleapis.com/google.rpc.BadRequest', fieldViolations: violations }] : []),
    ];
    return { error: { code: this.httpStatus, message: this.message, status: this.status, details } };
  }
}

function toViolations(issue: z.core.$ZodIssue, whole: string): FieldViolation[] {
  const field = (path: PropertyKey[]): string => z.core.toDotPath(path).slice(0, 200) || whole;
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => ({ field: field([...issue.path, key]), description: 'is not a known field' }));
  }
  return [{ field: field(issue.path), description: issue.message }];
}

const plainMessage = (issue: z.core.$ZodRawIssue): string | undefined =>
  issue.code === 'invalid_type' && issue.input === undefined ? 'is required' : undefined;

/**
 * Validates input and returns the schema's output, or throws a 400 that names each bad field. `whole` is the name to
 * use for a fault in the input as a whole.
 */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown, whole = 'body'): z.output<Schema> {
  // Options take zod off its fast path, so they are given only to word a failure.
  const quick = schema.safeParse(input);
  const result = quick.success ? quick : schema.safeParse(input, { error: plainMessage });
  if (result.success) return result.data;
  throw ApiError.invalid(result.error.issues.flatMap((issue) => toViolations(issue, whole)).slice(0, MAX_VIOLATIONS));
}
