import { Controller, type OnModuleInit } from '@nestjs/common';
import { RouteRegistry, type RouteSpec } from '#platform/http';
import { dashRefused } from '#shared/playback';

const REFUSAL: RouteSpec = {
  access: 'player',
  summary: 'Refused: DASH output is not supported',
  safeForHead: true,
  status: 400,
};

/** Answers MediaTailor's and pod serving's DASH routes with an error that says to ask for HLS. */
@Controller()
export class DashController implements OnModuleInit {
  constructor(private readonly routes: RouteRegistry) {}

  onModuleInit(): void {
    for (const url of ['/v1/dash/*', '/linear/pods/v1/dash/*']) {
      this.routes.addRaw('GET', url, REFUSAL, () => Promise.reject(dashRefused()));
    }
  }
}
