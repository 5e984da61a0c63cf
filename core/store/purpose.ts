import { z } from 'zod';

/** Why someone acts, in their own words. It is no part of a plan. */
export const purposeSchema = z.object({
  reason: z.string().optional(),
  ticket: z.string().optional(),
});
export type Purpose = z.infer<typeof purposeSchema>;

/**
 * For notes in Intune, and empty when there is no purpose. Those notes also hold the marker by which
 * a job finds, and may delete, what it made. A pasted one must not pass for it.
 */
export function purposeLines({ ticket, reason }: Purpose = {}): string[] {
  return [ticket && `Ticket: ${ticket}`, reason && `Reason: ${reason}`].flatMap((line) =>
    line ? line.replace(/(?<=ringwarden):(?=\S)/gi, ': ') : [],
  );
}
