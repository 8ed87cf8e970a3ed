import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { OverloadedError } from '#basics/concurrency';
import { BusUnavailableError } from '#platform/bus';
import { isTransient } from '#platform/database';
import { counter, logger } from '#platform/telemetry';
import { ApiError } from './api-error';
import { bodyTooLarge } from './body';

const log = logger('http');
const errorsTotal = counter('http_errors_total', 'Requests that were answered with an error.', ['code']);

function toApiError(error: unknown, request: FastifyRequest): ApiError {
  if (error instanceof ApiError) return error;
  if (error instanceof OverloadedError) return new ApiError('UNAVAILABLE', `Overloaded: ${error.message}. Try again`);
  if (error instanceof BusUnavailableError) return new ApiError('UNAVAILABLE', 'Kafka is not reachable. Try again');
  if (isTransient(error)) return new ApiError('UNAVAILABLE', 'The database is not reachable. Try again');

  const httpStatus = error instanceof HttpException ? error.getStatus() : (error as { statusCode?: number }).statusCode;
  if (httpStatus === 404) return new ApiError('NOT_FOUND', `There is no route for ${request.method} at this path`);
  if (httpStatus === 413) return bodyTooLarge(request.routeOptions.bodyLimit);
  if (httpStatus && httpStatus < 500) return new ApiError('INVALID_ARGUMENT', (error as Error).message, { httpStatus });

  // The route's pattern is logged, because its URL may hold a session id or a token.
  log.error({ err: error, method: request.method, route: request.routeOptions.url }, 'request failed');
  return new ApiError('INTERNAL', 'The request failed on our side; the log has the cause');
}

export function sendError(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const answer = toApiError(error, request);
  errorsTotal.inc({ code: answer.httpStatus });
  if (reply.raw.headersSent) return void reply.raw.destroy();
  if (answer.httpStatus === 401) reply.header('www-authenticate', 'Bearer');
  if (answer.httpStatus === 429 || answer.httpStatus === 503) reply.header('retry-after', '1');
  void reply
    .code(answer.httpStatus)
    .header('cache-control', 'no-store')
    .type('application/json; charset=utf-8')
    .send(JSON.stringify(answer));
}

/** Sends every error from a Nest controller in the API's error envelope. */
@Catch()
export class ErrorFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    sendError(error, http.getRequest<FastifyRequest>(), http.getResponse<FastifyReply>());
  }
}
