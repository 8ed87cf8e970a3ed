import { joinAd, readVast } from '#formats/vast';
import { sampleVast } from '../../../bench/sample-vast';
import { AdPacker } from '../src/demand/ad-packer';

const adFor = (viewer) => readVast(sampleVast(viewer)).entries[0].ad;
const unpacked = ({ template, valuesJson }) => joinAd(JSON.parse(template.stored.body), JSON.parse(valuesJson));

it("shares a creative's template between viewers, who each get their own ad back, less its price", () => {
  const packer = new AdPacker();
  const ads = ['one', 'two'].map(adFor);
  const [first, second] = ads.map((ad) => packer.pack(ad, 'boots'));
  expect(second.template).toBe(first.template);
  expect([first, second].map(unpacked)).toEqual(ads.map((ad) => ({ ...ad, sequence: undefined, pricing: undefined })));
});

it('keeps apart two ads that claim to be one creative', () => {
  const packer = new AdPacker();
  const titles = ['Boots', 'Shoes', 'Boots'];
  const packed = titles.map((title) => packer.pack({ ...adFor('one'), title }, 'boots'));
  expect(packed.map((each) => unpacked(each).title)).toEqual(titles);
  expect(new Set(packed.map(({ template }) => template.stored.id)).size).toBe(2);
});
