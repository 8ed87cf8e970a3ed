import type { Explanation } from '../api/types';
import { RequestError } from '../api/client';
import { explanationPath } from '../api/paths';
import { useGet } from '../api/queries';
import { TextField } from '../forms/fields';
import { Form, Submit } from '../forms/form';
import { go, href } from '../navigation/address';
import { PageHeader } from '../ui/layout';
import { Empty, Loaded } from '../ui/states';
import { ExplanationView } from './explanation';

interface Lookup {
  sessionId?: string;
  adBreakId?: string;
}

function Decision({ sessionId, adBreakId }: Required<Lookup>) {
  const query = useGet<Explanation>(explanationPath(sessionId, adBreakId));
  return <Loaded query={query}>{(explanation) => <ExplanationView of={explanation} />}</Loaded>;
}

export function ViewerPage({ network, sessionId, adBreakId }: Lookup & { network: string }) {
  const lookUp = (asked: Lookup) => {
    if (!asked.sessionId) throw RequestError.at('sessionId', 'is required');
    go(href(network, 'viewers', asked.sessionId.trim(), asked.adBreakId?.trim() ?? 'current'));
  };
  return (
    <>
      <PageHeader title="Look up a viewer" summary="One viewer's pod, and why each candidate won or lost." />
      <div className="card inline-form">
        <Form<Lookup> initial={{ sessionId, adBreakId }} onSubmit={lookUp}>
          <TextField path="sessionId" label="Session id" wide />
          <TextField path="adBreakId" label="Break id" placeholder="current" />
          <Submit label="Look up" />
        </Form>
      </div>
      {sessionId ? (
        <Decision sessionId={sessionId} adBreakId={adBreakId ?? 'current'} />
      ) : (
        <Empty title="Enter a session id">It is in the player's URLs. Each break's page also lists a few to try.</Empty>
      )}
    </>
  );
}
