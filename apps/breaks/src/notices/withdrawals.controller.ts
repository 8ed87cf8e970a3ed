import { Controller, Delete, Param } from '@nestjs/common';
import { z } from 'zod';
import type { Channel } from '#domain/channels';
import { Caller, type Principal, Route } from '#platform/http';
import { AddressedChannel, breakAddressSchema } from './channel-address';
import { NoticesService } from './notices.service';
import { AD_BREAK_API, AD_MANAGER_API, membersOf } from './paths';

/** A delete has no body either way, so it is the same in both dialects that have one. */
@Controller('v1')
export class WithdrawalsController {
  constructor(private readonly notices: NoticesService) {}

  @Delete(membersOf([...AD_BREAK_API, ...AD_MANAGER_API]))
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
    await this.notices.delete(channel, adBreakId, caller);
    return {};
  }
}
