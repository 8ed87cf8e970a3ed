import { startPartner } from '../../../../test/support/loopback';

/** Starts a partner that leaves every response, or the lack of one, to `answer`. */
export async function partnerThat(answer) {
  const partner = await startPartner();
  partner.on('/', (call, response) => {
    answer(response, call);
    return response;
  });
  return { ...partner, host: `127.0.0.1:${partner.port}` };
}
