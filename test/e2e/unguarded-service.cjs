// A service whose author forgot @Route().
const { Controller, Get, Module } = require('@nestjs/common');
const { readSettings } = require('#platform/config');
const { runUntilSignal, startHost } = require('#platform/host');

class Forgetful {
  read() {}
}
Get('forgotten')(Forgetful.prototype, 'read', Object.getOwnPropertyDescriptor(Forgetful.prototype, 'read'));
Controller()(Forgetful);

class ForgetfulModule {}
Module({ controllers: [Forgetful] })(ForgetfulModule);

runUntilSignal(async () => {
  await startHost({ forgetful: ForgetfulModule }, readSettings(process.env));
  process.exit(0);
});
