// The events of bench/workloads/, made with faker as a script of one's own would make them.
import { faker } from '@faker-js/faker/locale/en';

const SECTIONS = ['A', 'B', 'C', 'D', 'E', 'F'];
const SENSOR_TYPES = ['Temp', 'Vibration', 'Pressure', 'Proximity', 'Smoke', 'Level'];
const STATUSES = ['ok', 'warning', 'error'];

export const devices = Array.from({ length: 1000 }, () => ({
  device_id: faker.number.int({ min: 1000, max: 9_999_999 }),
  factory_id: faker.number.int({ min: 1, max: 5 }),
  section: faker.helpers.arrayElement(SECTIONS),
  sensor_type: faker.helpers.arrayElement(SENSOR_TYPES),
}));

export function sensor(index) {
  const temp = faker.number.float({ min: 20, max: 50, fractionDigits: 2 });
  return {
    value: faker.number.int({ min: 20, max: 50 }),
    temp: faker.number.float() < 0.01 ? temp * 5 : temp,
    status: faker.helpers.arrayElement(STATUSES),
    eventtime: Date.now(),
    source: devices[index % devices.length],
  };
}

export function people() {
  return {
    id: faker.string.uuid(),
    first: faker.person.firstName(),
    last: faker.person.lastName(),
    email: faker.internet.email(),
    city: faker.location.city(),
    joined: faker.date.past({ years: 5 }),
    eventtime: Date.now(),
  };
}
