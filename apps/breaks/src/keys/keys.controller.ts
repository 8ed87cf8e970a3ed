import { Body, Controller, Delete, Get, Header, Param, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import { nameSchema, networkParamsSchema } from '#domain/channels';
import {
  Caller,
  nextPageTokenSchema,
  type PageQuery,
  pageQuerySchema,
  type Principal,
  ROLES,
  Route,
} from '#platform/http';
import { type KeyInput, keyInputSchema, keySchema, KeysService } from './keys.service';

@Controller('v1')
export class KeysController {
  constructor(private readonly keys: KeysService) {}

  @Post('networks/:network/keys')
  @Header('cache-control', 'no-store')
  @Route({
    access: 'admin',
    summary: 'Create an API key',
    params: networkParamsSchema,
    body: keyInputSchema,
    example: { name: 'Stadium encoder', role: 'encoder' },
    status: 201,
    response: keySchema.extend({ key: z.string().describe('The secret. It is shown only this once.') }),
  })
  create(@Param('network') network: string, @Body() input: KeyInput, @Caller() caller: Principal) {
    return this.keys.create(network, input, caller);
  }

  @Get('networks/:network/keys')
  @Route({
    access: 'admin',
    summary: 'List the keys that have not been revoked, oldest first',
    params: networkParamsSchema,
    query: pageQuerySchema,
    response: z.object({ keys: z.array(keySchema), nextPageToken: nextPageTokenSchema }),
  })
  list(@Param('network') network: string, @Query() query: PageQuery) {
    return this.keys.list(network, query);
  }

  @Delete('networks/:network/keys/:id')
  @Route({
    access: 'admin',
    summary: 'Revoke a key',
    description: 'It stops working on every replica within two seconds.',
    params: networkParamsSchema.extend({ id: nameSchema }),
    response: z.object({}),
  })
  async revoke(@Param('network') network: string, @Param('id') id: string, @Caller() caller: Principal) {
    await this.keys.revoke(network, id, caller);
    return {};
  }

  @Get('whoami')
  @Route({
    access: 'anyKey',
    summary: 'Describe the key that was sent',
    response: z.object({
      keyId: z.string(),
      name: z.string(),
      role: z.enum(ROLES),
      network: z.string().optional().describe("Absent for the installation's admin key, which reaches every network."),
      assetKey: z.string().optional(),
    }),
  })
  whoami(@Caller() caller: Principal): Principal {
    return caller;
  }

  @Get('networks')
  @Route({
    access: 'reader',
    summary: 'List the networks that the key may see',
    response: z.object({ networks: z.array(z.object({ network: z.string(), channels: z.int() })) }),
  })
  async networks(@Caller() caller: Principal) {
    return { networks: await this.keys.networksOf(caller) };
  }
}
