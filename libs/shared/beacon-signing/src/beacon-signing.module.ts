import { Module } from '@nestjs/common';
import { BeaconSigner } from '#domain/beacons';
import { Config } from '#platform/config';

const createSigner = ({ signingKey, previousSigningKeys }: Config): BeaconSigner =>
  new BeaconSigner(signingKey, previousSigningKeys);

/** Provides the `BeaconSigner` for the installation's signing keys. */
@Module({ providers: [{ provide: BeaconSigner, useFactory: createSigner, inject: [Config] }], exports: [BeaconSigner] })
export class BeaconSigningModule {}
