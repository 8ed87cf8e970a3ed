import { Global, Module } from '@nestjs/common';
import { KeyVerifier } from './key-verifier';

@Global()
@Module({ providers: [KeyVerifier], exports: [KeyVerifier] })
export class AuthModule {}
