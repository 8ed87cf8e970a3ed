export { BeaconSigningModule } from './beacon-signing.module';
