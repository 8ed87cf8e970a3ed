import { Injectable } from '@nestjs/common';
import { formatTime } from '#basics/units';
import type { BreakState } from '#domain/breaks';
import type { Channel } from '#domain/channels';
import { decodeCue } from '#formats/scte35';
import { Page, type PageQuery } from '#platform/http';
import { type Break, noSuchBreak } from '../model/break';
import { toBreakView } from '../model/break-view';
import { BreakViewRepository } from './break-view.repository';

/** Reads a channel's breaks for the API. */
@Injectable()
export class BreakViewsService {
  constructor(private readonly repository: BreakViewRepository) {}

  async list(channel: Channel, query: PageQuery & { state?: BreakState }) {
    const page = new Page(`breaks ${channel.id}`, query);
    const { rows, nextPageToken } = await this.repository.findPage(channel.id, query.state, page);
    return { breaks: rows.map((each) => toBreakView(each, channel)), nextPageToken };
  }

  /** Returns the break as it is stored now. Throws NOT_FOUND if there is none, or it was deleted. */
  async getBreak(channel: Channel, adBreakId: string): Promise<Break> {
    const found = await this.repository.findByAdBreakId(channel.id, adBreakId);
    if (!found) throw noSuchBreak(channel, adBreakId);
    return found;
  }

  /** Returns the break's view, with its decoded cue and its timeline. */
  async getDetail(channel: Channel, adBreakId: string) {
    const found = await this.getBreak(channel, adBreakId);
    const cue = found.scte35 === undefined ? undefined : decodeCue(found.scte35);
    const entries = await this.repository.findTimeline(found.id);
    const timeline = entries.map(({ at, kind, message }) => ({ time: formatTime(at.getTime()), kind, message }));
    return { ...toBreakView(found, channel), cue, timeline };
  }
}
