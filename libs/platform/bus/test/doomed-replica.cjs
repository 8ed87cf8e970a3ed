// A replica of the built product that dies by SIGKILL: straight after a commit, or inside a handler.
const { Controller, Module } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { FastifyAdapter } = require('@nestjs/platform-fastify');
const { BusModule, BusServer, EventBus, OnEvents, Outbox } = require('#platform/bus');
const { Config, ConfigModule, readSettings } = require('#platform/config');
const { DatabaseModule } = require('#platform/database');
const { TelemetryModule } = require('#platform/telemetry');

const { databaseUrl, kafka, events, dies } = JSON.parse(process.argv[2]);
const die = () => process.kill(process.pid, 'SIGKILL');

class Handler {
  handle() {
    die();
  }
}
const method = Object.getOwnPropertyDescriptor(Handler.prototype, 'handle');
OnEvents('prefetch.due', { group: 'main' })(Handler.prototype, 'handle', method);
Controller()(Handler);

class Host {}
const config = new Config({ ...readSettings({}), kafka }, { databaseUrl, services: [] });
Module({
  imports: [ConfigModule.forRoot(config), TelemetryModule, DatabaseModule, BusModule],
  controllers: dies === 'in a handler' ? [Handler] : [],
})(Host);

async function main() {
  const app = await NestFactory.create(Host, new FastifyAdapter(), { logger: false });
  app.connectMicroservice({ strategy: app.get(BusServer) });
  await app.init();
  await app.startAllMicroservices();
  if (dies === 'in a handler') return app.get(EventBus).publish(events);
  await app.get(Outbox).transaction(async (_, emit) => events.forEach(emit));
  return die();
}

main();
