export default async function cleanUp() {
  for (const step of globalThis.testCleanUps.toReversed()) await step();
}
