import { z } from 'zod';
import { installOptionsSchema, installPlanSchema } from '../install-plan.js';

/** A package that must be there first. Which of our apps provides it is settled by the job. */
const needSchema = z.object({
  id: z.string(),
  architecture: z.string(),
  scope: z.string(),
  minimumVersion: z.string().optional(),
});
export type Need = z.infer<typeof needSchema>;

const newDependencySchema = z.object({
  options: installOptionsSchema,
  install: installPlanSchema,
  /** The highest that anything in the plan asks of it. */
  minimumVersion: z.string().optional(),
  needs: z.array(needSchema),
});
export type NewDependency = z.infer<typeof newDependencySchema>;

export const dependenciesSchema = z.object({
  /** The app's own. */
  needs: z.array(needSchema),
  /** Each comes after those that it needs. */
  publishes: z.array(newDependencySchema),
  reuses: z.array(z.object({ id: z.string(), version: z.string(), architecture: z.string() })),
  warnings: z.array(z.string()),
});
export type Dependencies = z.infer<typeof dependenciesSchema>;

export function needOf({ id, architecture, scope }: Need, minimumVersion?: string): Need {
  return { id, architecture, scope, minimumVersion };
}

export function keyOf({ id, architecture, scope }: Need): string {
  return [id, architecture, scope].join('|').toLowerCase();
}
