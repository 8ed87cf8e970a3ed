// Imported first, by the suites in which Kafka is healthy. Their broker shares a machine with the rest of the run, and
// may stall for longer than the few seconds that the bus gives it. `faults.int.spec.ts` keeps the real deadlines.
jest.mock('../src/kafka/kafka-client', () => {
  const kafkaClient = jest.requireActual('../src/kafka/kafka-client');
  return { ...kafkaClient, answerWithin: (timeoutMs, request) => kafkaClient.answerWithin(10 * timeoutMs, request) };
});
