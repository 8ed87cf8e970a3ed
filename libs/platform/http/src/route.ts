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
  /** The body is read as JSON, whatever its Content-Type says. A missing body is read as `{}`. */
  body?: z.ZodType;
  /** The content types of a body that the handler reads itself, as bytes or text. */
  accepts?: string[];
  /** The schema of a JSON body that the handler reads itself. It is used only in the documentation. */
  describedBody?: z.ZodType;
  /** The body's size limit in bytes, both before and after decompression. The default is 256 KiB. */
  bodyLimit?: number;
  /** Partners' servers call the route for a whole audience, so only failed calls count against an address's limit. */
  forPartners?: boolean;
  /**
   * The handler may run for HEAD. Link checkers, monitors and some players send HEAD, which must decide and record
   * nothing. So a player's route runs its handler for HEAD only if it sets this, or lists HEAD among its methods.
   */
  safeForHead?: boolean;
  /** The route opens a session unless the request names one, and may need a token to do so. */
  opensSession?: boolean;
  /** The route's work is shed under overload, and the request is then refused before its body is read. */
  sheddable?: boolean;
  /** The HTTP status of a success. The default is 200. */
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
    /** This is set on routes that take a key. */
    principal?: Principal;
  }
}

/** Declares a route's `RouteSpec`, beside `@Get()`, `@Post()` and the like. Without it the process does not start. */
export function Route(spec: RouteSpec): MethodDecorator {
  return applyDecorators(RouteConfig({ spec }), HttpCode(spec.status ?? 200));
}
