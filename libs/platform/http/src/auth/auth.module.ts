import { Module } from '@nestjs/common';
import { KeyVerifier } from './key-verifier';
import { PrincipalRepository } from './principal.repository';
import { ViewerHandleCodec } from './viewer-handle-codec';

/** Verifies API keys, and hides session ids from keys that may not see them. */
@Module({ providers: [PrincipalRepository, KeyVerifier, ViewerHandleCodec], exports: [KeyVerifier, ViewerHandleCodec] })
export class AuthModule {}
