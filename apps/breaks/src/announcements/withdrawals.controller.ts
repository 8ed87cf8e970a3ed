import { Controller, Delete } from '@nestjs/common';
import { z } from 'zod';
import { Caller, type Principal, Route } from '#platform/http';
import { AddressedBreak, type BreakAddress, breakAddressSchema } from './address';
import { AnnouncementsService } from './announcements.service';
import { AD_BREAK_API, AD_MANAGER_API, toMemberPaths } from './paths';

/** Serves the DELETE of both the Ad Break API and the Ad Manager API. It carries no fields, so they do not differ. */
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
  async withdraw(@AddressedBreak() address: BreakAddress, @Caller() caller: Principal) {
    await this.announcements.withdraw(address, caller);
    return {};
  }
}
