# An electrolyte with at most three of eight additives. An optional variable is exactly 0 or within its range.
# spacefill design additives.yaml -n 32
name: Electrolyte additives
variables:
  salt: { min: 0.8, max: 1.4, step: 0.05, unit: mol/L }
  VC: &additive { min: 0.5, max: 3, step: 0.1, optional: true, unit: wt% }
  FEC: { min: 1, max: 5, step: 0.1, optional: true, unit: wt% }
  PS: *additive
  DTD: *additive
  LiBOB: { min: 0.2, max: 1, step: 0.1, optional: true, unit: wt% }
  LiDFOB: { min: 0.2, max: 2, step: 0.1, optional: true, unit: wt% }
  LFO: { min: 0.5, max: 1.5, step: 0.1, optional: true, unit: wt% }
  SN: *additive
constraints:
  - 1 <= count(VC, FEC, PS, DTD, LiBOB, LiDFOB, LFO, SN) <= 3
  - sum(VC, FEC, PS, DTD, LiBOB, LiDFOB, LFO, SN) <= 6
  - count(LiBOB, LiDFOB) <= 1 # the two borates do the same job
