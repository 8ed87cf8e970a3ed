import { Controller, Get, Param, Query } from '@nestjs/common';
import { networkParamsSchema } from '#domain/channels';
import { Route } from '#platform/http';
import { auditPageSchema, type AuditQuery, auditQuerySchema } from './audit.schemas';
import { AuditService } from './audit.service';

/** Serves a network's audit trail to its admins. */
@Controller('v1/networks/:network/audit')
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get()
  @Route({
    access: 'admin',
    summary: 'List who changed which channel, break or key, newest first',
    params: networkParamsSchema,
    query: auditQuerySchema,
    response: auditPageSchema,
  })
  list(@Param('network') network: string, @Query() query: AuditQuery) {
    return this.audit.list(network, query);
  }
}
