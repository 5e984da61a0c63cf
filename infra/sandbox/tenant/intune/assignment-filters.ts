import { type Device, seededId } from '../fleet/device.js';
import { listPage, PAGE_OPTIONS } from '../graph/collection.js';
import type { Route } from '../graph/route.js';

export interface AssignmentFilter {
  id: string;
  displayName: string;
  platform: string;
  rule: string;
  /** The rule's meaning. */
  matches(device: Device): boolean;
}

export const ASSIGNMENT_FILTERS: readonly AssignmentFilter[] = [
  {
    id: seededId('77777777', 1),
    displayName: 'Laptops',
    platform: 'windows10AndLater',
    rule: '(device.model -contains "Laptop")',
    matches: (device) => device.model.includes('Laptop'),
  },
  {
    id: seededId('77777777', 2),
    displayName: 'Windows 11',
    platform: 'windows10AndLater',
    rule: '(device.osVersion -startsWith "10.0.2")',
    matches: (device) => device.build >= 22000,
  },
  {
    id: seededId('77777777', 3),
    displayName: 'Company iPhones',
    platform: 'iOS',
    rule: '(device.deviceOwnership -eq "Corporate")',
    matches: () => false,
  },
];

export const ASSIGNMENT_FILTER_ROUTE: Route = {
  on: 'GET /deviceManagement/assignmentFilters',
  betaOnly: true,
  options: [...PAGE_OPTIONS, '$select'],
  handle: (request, world) =>
    listPage(request, world, ASSIGNMENT_FILTERS, {
      view: ({ matches: _, ...filter }) => ({
        ...filter,
        assignmentFilterManagementType: 'devices',
      }),
      properties: ['id', 'displayName', 'platform', 'rule', 'assignmentFilterManagementType'],
    }),
};
