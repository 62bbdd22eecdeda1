export function axiCrossbarExperiment(): never { throw new Error(); }
