import { Controller, Get } from '@nestjs/common';
import { Route } from '#platform/http';
import { type RefusalReport, refusalReportSchema } from './refusals.schemas';
import { RefusalsService, REPORTED_DAYS } from './refusals.service';

/** Serves the daily counts of refused beacons. */
@Controller('v1/beacons/refusals')
export class RefusalsController {
  constructor(private readonly refusals: RefusalsService) {}

  @Get()
  @Route({
    access: 'root',
    summary: `List how many beacons could not be counted on each of the last ${REPORTED_DAYS} days`,
    description: 'The counts are for the whole installation, since a forged beacon belongs to no network.',
    response: refusalReportSchema,
  })
  report(): Promise<RefusalReport> {
    return this.refusals.report();
  }
}
