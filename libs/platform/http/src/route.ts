import { applyDecorators, HttpCode } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import type { z } from 'zod';
import type { KeyAccess, Principal } from './auth/principal';

/** `player` routes allow cross-origin calls, and guard themselves with an unguessable or signed id. */
export type Access = KeyAccess | 'player' | 'public';

/** One declaration gives a route its access rule, its validation and its documentation. */
export interface RouteSpec {
  access: Access;
  summary: string;
  description?: string;
  /** Each of these checks its part of the request, and replaces that part with its output. */
  params?: z.ZodType;
  query?: z.ZodType;
  /** JSON, whatever the Content-Type says. A missing body is `{}`. */
  body?: z.ZodType;
  /** Content types of a body that the handler reads itself, with `bodyBytes` or `bodyText`. */
  accepts?: string[];
  /** For the documentation alone: the schema of a JSON body that the handler reads itself. */
  describedBody?: z.ZodType;
  /** In bytes, before and after inflating. 256 KiB by default. */
  bodyLimit?: number;
  /** Partners' servers call it for a whole audience, so only calls that fail count against an address's rate limit. */
  forPartners?: boolean;
  /**
   * Link checkers, monitors and some players send HEAD, which must decide and record nothing. So a player's route runs
   * its handler for HEAD only if it says this of it, or lists HEAD among its methods.
   */
  safeForHead?: boolean;
  /** Unless the request names a session, it opens one, and may need a token for that. */
  opensSession?: boolean;
  /** Its work goes through `Overload`, so while that refuses, the request is refused before its body is read. */
  sheddable?: boolean;
  /** Of a success. 200 by default. */
  status?: number;
  /** A JSON answer's schema, or the content type of any other answer. */
  response?: z.ZodType | string;
  /** Other answers that are not errors, each as a status and what `response` would say of it. */
  alsoAnswers?: [status: number, response?: z.ZodType | string][];
  /** A request body for the documentation. */
  example?: unknown;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    spec?: RouteSpec;
  }
  interface FastifyRequest {
    /** Set on routes that take a key. */
    principal?: Principal;
  }
}

/** Goes beside `@Get()`, `@Post()` and the like. A route without it stops the process from starting. */
export function Route(spec: RouteSpec): MethodDecorator {
  return applyDecorators(RouteConfig({ spec }), HttpCode(spec.status ?? 200));
}
