import { Body, Controller, Delete, Get, Header, Param, Post, Query } from '@nestjs/common';
import { z } from 'zod';
import { nameSchema, networkParamsSchema } from '#domain/channels';
import { Caller, nextPageTokenSchema, type PageQuery, pageQuerySchema, type Principal, Route } from '#platform/http';
import { callerSchema, type KeyInput, keyInputSchema, keyResourceSchema, networkSummarySchema } from './keys.schemas';
import { KeysService } from './keys.service';

/** Serves the routes that manage API keys, and those that tell a caller what its key can reach. */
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
    response: keyResourceSchema.extend({ key: z.string().describe('The secret. It is shown only this once.') }),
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
    response: z.object({ keys: z.array(keyResourceSchema), nextPageToken: nextPageTokenSchema }),
  })
  list(@Param('network') network: string, @Query() query: PageQuery) {
    return this.keys.list(network, query);
  }

  @Delete('networks/:network/keys/:id')
  @Route({
    access: 'admin',
    summary: 'Revoke a key',
    description: 'The key stops working on every replica within two seconds.',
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
    response: callerSchema,
  })
  whoami(@Caller() caller: Principal): Principal {
    return caller;
  }

  @Get('networks')
  @Route({
    access: 'reader',
    summary: 'List the networks that the key may see',
    response: z.object({ networks: z.array(networkSummarySchema) }),
  })
  async listNetworks(@Caller() caller: Principal) {
    return { networks: await this.keys.listNetworks(caller) };
  }
}
