import { Controller, Get, Param, Query } from '@nestjs/common';
import { z } from 'zod';
import { networkParamsSchema } from '#domain/channels';
import { pageQuerySchema, Route } from '#platform/http';
import { auditPageSchema, AuditService } from './audit.service';

const querySchema = pageQuerySchema.extend({
  resource: z.string().trim().max(400).optional().describe('Only the changes to this resource.'),
});

@Controller('v1/networks/:network/audit')
export class AuditController {
  constructor(private readonly trail: AuditService) {}

  @Get()
  @Route({
    access: 'admin',
    summary: 'List who changed which channel, break or key, newest first',
    params: networkParamsSchema,
    query: querySchema,
    response: auditPageSchema,
  })
  list(@Param('network') network: string, @Query() query: z.output<typeof querySchema>) {
    return this.trail.list(network, query);
  }
}
