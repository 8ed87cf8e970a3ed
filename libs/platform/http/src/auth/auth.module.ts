import { Module } from '@nestjs/common';
import { KeyVerifier } from './key-verifier';
import { KeyRepository } from './key.repository';
import { ViewerHandles } from './viewer-handles';

/** Verifies API keys, and hides session ids from keys that may not see them. */
@Module({ providers: [KeyRepository, KeyVerifier, ViewerHandles], exports: [KeyVerifier, ViewerHandles] })
export class AuthModule {}
