export { AuthModule } from './auth.module';
export { hashKey, mintKey } from './key';
export { KeyVerifier } from './key-verifier';
export { maskedFor, seesSecrets } from './masking';
export { type KeyAccess, mayEnter, mayUse, type Principal, type Role, ROLES } from './principal';
export { ViewerHandles } from './viewer-handles';
