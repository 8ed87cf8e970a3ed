import { Body, Controller, Param, Post } from '@nestjs/common';
import { networkParamsSchema } from '#domain/channels';
import type { VastInspection } from '#formats/vast';
import { Route } from '#platform/http';
import { type InspectionRequest, inspectionRequestSchema, inspectionSchema } from './inspection.schemas';
import { InspectionService } from './inspection.service';

const BODY_LIMIT = 2 * 2 ** 20;

/** The route that inspects a VAST tag or document. */
@Controller('v1/networks/:network/vast')
export class InspectionController {
  constructor(private readonly inspection: InspectionService) {}

  @Post('inspect')
  @Route({
    access: 'reader',
    summary: "Show a VAST tag's chain of wrappers, its timing, ads and faults",
    description: "Only VAST is requested: never a tracker, an error URL or media. An ad server's headers are not sent.",
    params: networkParamsSchema,
    body: inspectionRequestSchema,
    bodyLimit: BODY_LIMIT,
    example: { xml: '<VAST version="4.2"/>' },
    response: inspectionSchema,
  })
  inspect(@Param('network') network: string, @Body() body: InspectionRequest): Promise<VastInspection> {
    return this.inspection.inspect(network, body);
  }
}
