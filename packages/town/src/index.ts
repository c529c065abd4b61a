export { ticketFeed } from './tickets.ts';
export { generateTown, type Town, type TownOptions } from './town.ts';
