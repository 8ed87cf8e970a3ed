import { Module } from '@nestjs/common';
import { KeyVerifier } from './key-verifier';
import { ViewerHandles } from './viewer-handles';

@Module({ providers: [KeyVerifier, ViewerHandles], exports: [KeyVerifier, ViewerHandles] })
export class AuthModule {}
