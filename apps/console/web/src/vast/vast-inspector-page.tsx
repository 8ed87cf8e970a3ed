import type { Inspection } from '../api/types';
import type { InspectedAd } from '../api/types';
import { useState } from 'react';
import { RequestError, call } from '../api/client';
import { networkPath } from '../api/paths';
import { TextField } from '../forms/fields';
import { Form, Submit } from '../forms/form';
import { Status } from '../ui/badge';
import { count, latency, NONE, plural, seconds, share, words } from '../ui/format';
import { Card, Facts, PageHeader, Table } from '../ui/layout';
import { Empty, Alert } from '../ui/states';

function Chain({ chain, elapsedMs: totalMs }: Inspection) {
  const along = (ms: number) => `${share(ms, totalMs) * 100}%`;
  return (
    <Table headings={['Document', '#HTTP', '#VAST', 'Timing', '#Took']}>
      {chain.map(({ depth, url, status, version, startMs, elapsedMs }, index) => (
        <tr key={index}>
          <td className="code" style={{ paddingLeft: depth * 14 }}>
            {depth > 0 && '↳ '}
            {url ?? 'The pasted document'}
          </td>
          <td className="number">{status ?? NONE}</td>
          <td className="number">{version ?? NONE}</td>
          <td>
            <div className="meter">
              <div style={{ marginLeft: along(startMs), width: along(elapsedMs) }} />
            </div>
          </td>
          <td className="number">{latency(elapsedMs)}</td>
        </tr>
      ))}
    </Table>
  );
}

function AdEntry({ ad }: { ad: InspectedAd }) {
  const { pricing, durationMs } = ad;
  const trackers = Object.entries(ad.trackers).filter(([, urls]) => urls > 0);
  return (
    <li>
      <h3>{ad.title || 'Untitled'}</h3>
      <Facts
        of={{
          Length: durationMs !== undefined && seconds(durationMs),
          Price: pricing && `${pricing.amount} ${pricing.currency} ${pricing.model.toUpperCase()}`,
          Sequence: ad.sequence,
          Advertiser: ad.advertiser,
          'Ad system': ad.adSystem,
          Trackers: trackers.map(([event, urls]) => `${words(event)} ${count(urls)}`).join(', '),
        }}
      />
      {ad.mediaFiles.map(({ url, type, width, height }, index) => (
        <code key={index} className="code-block">
          <span className="quiet">{width && height ? `${type} ${width}×${height}` : type}</span> {url}
        </code>
      ))}
      {ad.warnings.map((warning) => (
        <Status key={warning} tone="warn" icon="warning" label={warning.replace(/^it /, 'It ')} />
      ))}
    </li>
  );
}

function Findings({ of }: { of: Inspection }) {
  return (
    <div className="stack">
      {of.faults.map(({ code, message }, index) => (
        <Alert key={index} tone="bad">
          <b>VAST error {code}.</b> {message}
        </Alert>
      ))}
      {of.unfollowed.length > 0 && <Alert tone="warn">Not followed: {of.unfollowed.join(', ')}</Alert>}
      <Card title="Wrapper chain" aside={<span className="quiet">{latency(of.elapsedMs)} in all</span>}>
        <Chain {...of} />
      </Card>
      <Card title={plural(of.ads.length, 'ad')}>
        <ul className="entries">
          {of.ads.map((ad, index) => (
            <AdEntry key={index} ad={ad} />
          ))}
        </ul>
      </Card>
    </div>
  );
}

export function VastInspectorPage({ network }: { network: string }) {
  const [inspection, setInspection] = useState<Inspection>();
  const inspect = async (input: { url?: string; xml?: string }) => {
    setInspection(undefined);
    if (Boolean(input.url) === Boolean(input.xml))
      throw RequestError.at('url', 'Give a tag or a document, but not both');
    setInspection(await call<Inspection>('POST', `${networkPath(network)}/vast/inspect`, input));
  };
  return (
    <>
      <PageHeader title="VAST inspector" summary="Follows a tag through its wrappers. No tracker is called." />
      <div className="columns even top-aligned">
        <Card title="Tag or document">
          <Form initial={{}} onSubmit={inspect}>
            <TextField
              path="url"
              label="Tag URL"
              placeholder="https://"
              hint="Macros are filled in for a 30 s break."
            />
            <TextField path="xml" label="Or a VAST document" rows={14} />
            <Submit label="Inspect" />
          </Form>
        </Card>
        {inspection ? (
          <Findings of={inspection} />
        ) : (
          <Card title="Findings">
            <Empty title="Nothing inspected yet">Its ads, timing and faults will appear here.</Empty>
          </Card>
        )}
      </div>
    </>
  );
}
