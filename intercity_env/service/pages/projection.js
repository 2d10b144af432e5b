// Between degrees and a flat sheet in km, with y running south as on a screen.

const KM_PER_DEGREE = 111.195;

const shrink = (latitude) => Math.cos((latitude * Math.PI) / 180);
const wrapped = (longitude) => ((longitude + 540) % 360) - 180;

export function sheetAround(origin) {
  const eastKm = KM_PER_DEGREE * shrink(origin.latitude);
  return {
    point: ({ latitude, longitude }) => [
      wrapped(longitude - origin.longitude) * eastKm,
      (origin.latitude - latitude) * KM_PER_DEGREE,
    ],
    place: ([x, y]) => ({
      latitude: origin.latitude - y / KM_PER_DEGREE,
      longitude: wrapped(origin.longitude + x / eastKm),
    }),
    // By how much the sheet widens what lies at this place.
    stretch: ({ latitude }) => shrink(origin.latitude) / shrink(latitude),
  };
}
