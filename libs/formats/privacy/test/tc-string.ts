import { GVL, PurposeRestriction, RestrictionType, TCModel, TCString } from '@iabtcf/core';

export const VENDOR = 42;

export function tcString({ purposes = [1, 2, 3, 4], vendors = [VENDOR], barredFrom = 0 } = {}) {
  const vendor = (id) => ({
    id,
    name: `Vendor ${id}`,
    purposes: [1, 2, 3, 4],
    legIntPurposes: [],
    flexiblePurposes: [],
    specialPurposes: [],
    features: [],
    specialFeatures: [],
  });
  const list = {
    vendorListVersion: 7,
    tcfPolicyVersion: 4,
    gvlSpecificationVersion: 2,
    lastUpdated: '2024-01-01T00:00:00Z',
    purposes: {},
    specialPurposes: {},
    features: {},
    specialFeatures: {},
    stacks: {},
  };
  [1, 2, 3, 4].forEach((id) => (list.purposes[id] = { id }));
  const model = new TCModel(
    new GVL({ ...list, vendors: Object.fromEntries([...vendors, VENDOR].map((id) => [id, vendor(id)])) }),
  );
  model.cmpId = 10;
  model.isServiceSpecific = true;
  model.purposeConsents.set(purposes);
  model.vendorConsents.set(vendors);
  if (barredFrom)
    model.publisherRestrictions.add(VENDOR, new PurposeRestriction(barredFrom, RestrictionType.NOT_ALLOWED));
  return TCString.encode(model);
}
