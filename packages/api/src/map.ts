import { z } from 'zod';

const lines = z.array(z.array(z.number())).describe('Lines to draw, each as x, y, x, y and so on.');

export const roadMapSchema = z.object({
  coordinates: z.enum(['geographic', 'plane']).nullable(),
  mainRoads: lines,
  minorRoads: lines,
  isWhole: z.boolean().describe('False if the slowest roads of a very large network are left out.'),
  baseMap: z.object({ url: z.string(), credit: z.string().optional() }).optional(),
});

export const mappedStopSchema = z.object({
  id: z.string(),
  name: z.string().optional(),
  position: z.tuple([z.number(), z.number()]).optional(),
  demand: z.number().nullable().describe('Of the pairs that start or end here.'),
});

export type RoadMap = z.infer<typeof roadMapSchema>;
export type MappedStop = z.infer<typeof mappedStopSchema>;
