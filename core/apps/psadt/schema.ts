import { z } from 'zod';

const templateSchema = z.object({
  url: z.string(),
  /** Lower-case hex. */
  sha256: z.string(),
});
export type Template = z.infer<typeof templateSchema>;

export const PINNED_VERSION = '4.1.8';
export const PINNED_TEMPLATE: Template = {
  url: `https://github.com/PSAppDeployToolkit/PSAppDeployToolkit/releases/download/${PINNED_VERSION}/PSAppDeployToolkit_Template_v4.zip`,
  sha256: '50cb8d32973fc7648060a48cad63912ecb5caca5a70754f37e83aa06bd380283',
};

export const psadtPlanSchema = z.object({
  template: templateSchema,
  /** Known only for the pinned template. */
  version: z.string().optional(),
  close: z.array(z.string()),
  hooks: z.array(
    z.object({ when: z.enum(['before', 'after']), name: z.string(), text: z.string() }),
  ),
  /** Whether the job may package `raw` alone when the template cannot be had. */
  mayFallBack: z.boolean(),
  /** What the toolkit wraps, where that differs from the plan's own fields. */
  raw: z.object({
    setupFile: z.string(),
    installCommand: z.string(),
    uninstallCommand: z.string(),
    returnCodes: z.array(
      z.object({
        returnCode: z.number(),
        type: z.enum(['success', 'softReboot', 'hardReboot', 'retry', 'failed']),
      }),
    ),
  }),
});
export type PsadtPlan = z.infer<typeof psadtPlanSchema>;
