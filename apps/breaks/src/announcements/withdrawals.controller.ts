import { Controller, Delete, Param } from '@nestjs/common';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { Caller, type Principal, Route } from '#platform/http';
import { AddressedChannel, breakAddressSchema } from './address';
import { AnnouncementsService } from './announcements.service';
import { AD_BREAK_API, AD_MANAGER_API, toMemberPaths } from './paths';

/** A delete has no body either way, so it is the same in both dialects that have one. */
@Controller('v1')
export class WithdrawalsController {
  constructor(private readonly announcements: AnnouncementsService) {}

  @Delete(toMemberPaths([...AD_BREAK_API, ...AD_MANAGER_API]))
  @Route({
    access: 'encoder',
    summary: 'Withdraw a pending break, and stop its prefetch',
    params: breakAddressSchema,
    response: z.object({}),
  })
  async delete(
    @AddressedChannel() channel: Channel,
    @Param('adBreakId') adBreakId: string,
    @Caller() caller: Principal,
  ) {
    await this.announcements.delete(channel, adBreakId, caller);
    return {};
  }
}
