import { Controller } from '@nestjs/common';
import type { Envelope } from '#domain/events';
import { OnEvents } from '#platform/bus';
import { PodRequestsService } from './pod-requests.service';

/** After this long the viewer has been given the origin's content, and an auction would sell what nobody can see. */
const STALE_REQUEST_MS = 20_000;

/** Receives the delivery service's requests for pods. */
@Controller()
export class PodRequestsEvents {
  constructor(private readonly podRequests: PodRequestsService) {}

  /** A request with `airing` is meant for the breaks service. One for the pod follows it, once the break has a key. */
  @OnEvents('pod.requested', { group: 'decisioning', concurrency: 32 })
  async podRequested(events: Envelope<'pod.requested'>[]): Promise<void> {
    const requests = events.flatMap(({ timeMs, data: { breakKey, ...request } }) =>
      breakKey === undefined || request.airing || Date.now() - timeMs > STALE_REQUEST_MS
        ? []
        : { ...request, breakKey },
    );
    await Promise.all(requests.map((request) => this.podRequests.decide(request)));
  }
}
