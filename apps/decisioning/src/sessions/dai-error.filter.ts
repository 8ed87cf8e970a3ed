import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { ApiError } from '#platform/http';

/** Writes errors as Google DAI's clients expect them: a status with no body, and the cause in a header. */
@Catch(ApiError)
export class DaiErrorFilter implements ExceptionFilter {
  catch({ httpStatus, message }: ApiError, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const warning = message.replace(/[^ -~]/g, '?').slice(0, 500);
    if (httpStatus === 429) reply.header('retry-after', '1');
    void reply.code(httpStatus).header('x-ad-manager-dai-warning', warning).send();
  }
}
