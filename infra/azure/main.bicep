// Ringwarden on Container Apps. docs/setup-azure.md has the steps.
import { Secrets } from 'modules/app.bicep'

@description('Names every resource. Lower-case letters, digits and hyphens, beginning with a letter.')
@minLength(3)
@maxLength(24)
param name string = 'ringwarden'

param location string = resourceGroup().location

@description('A container registry in this resource group.')
param registryName string

@description('The repository and tag in that registry, such as ringwarden:0.2.0.')
param image string

@description('The content of ringwarden.yaml. Identity, storage and server keys are filled in here.')
param settings object

param secrets Secrets = {}

@secure()
@minLength(16)
param databasePassword string

@description('The bearer token for /metrics, which is on the same public address as the bot.')
@secure()
@minLength(16)
param metricsToken string

@description('Slack allows an app ten Socket Mode connections, and an update doubles the replicas.')
@minValue(1)
@maxValue(5)
param replicas int = 2

@description('For each replica. One core comes with 4 GiB of disk for packaging, and more with 8.')
@allowed([1, 2, 4])
param cores int = 1

param databaseSku { name: string, tier: 'Burstable' | 'GeneralPurpose' | 'MemoryOptimized' } = {
  name: 'Standard_B2s'
  tier: 'Burstable'
}

@description('A private range of at least /23, which should not overlap networks that you may peer.')
param addressSpace string = '10.60.0.0/23'

// Some names must be unique across Azure, and the shortest limit on them is 24 characters.
var uniqueName = '${take(replace(name, '-', ''), 11)}${uniqueString(resourceGroup().id, name)}'
var identityId = resourceId('Microsoft.ManagedIdentity/userAssignedIdentities', name)
var acrPull = '7f951dda-4ed3-4680-a7ca-43fe172d538d'

module identity 'identity.bicep' = {
  params: { name: name, location: location }
}

resource registry 'Microsoft.ContainerRegistry/registries@2023-07-01' existing = {
  name: registryName
}

resource pullsImages 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: registry
  name: guid(registry.id, identityId, acrPull)
  properties: {
    roleDefinitionId: subscriptionResourceId('Microsoft.Authorization/roleDefinitions', acrPull)
    principalId: identity.outputs.principalId
    principalType: 'ServicePrincipal'
  }
}

module network 'modules/network.bicep' = {
  params: { name: name, location: location, addressSpace: addressSpace }
}

module hosting 'modules/hosting.bicep' = {
  params: { name: name, location: location, subnetId: network.outputs.appSubnetId }
}

module storage 'modules/storage.bicep' = {
  params: {
    name: uniqueName
    location: location
    subnetId: network.outputs.appSubnetId
    principalId: identity.outputs.principalId
  }
}

module database 'modules/database.bicep' = {
  params: {
    name: uniqueName
    location: location
    sku: databaseSku
    password: databasePassword
    networkId: network.outputs.id
    subnetId: network.outputs.databaseSubnetId
  }
}

module vault 'modules/vault.bicep' = {
  params: {
    name: uniqueName
    location: location
    principalId: identity.outputs.principalId
    workspaceId: hosting.outputs.workspaceId
  }
}

module app 'modules/app.bicep' = {
  params: {
    name: name
    location: location
    environmentId: hosting.outputs.environmentId
    identity: { id: identityId, clientId: identity.outputs.clientId }
    registry: registry.properties.loginServer
    image: image
    replicas: replicas
    cores: cores
    settings: settings
    storage: storage.outputs.places
    database: database.outputs.address
    vaultName: vault.outputs.name
    vaultUrl: vault.outputs.url
    secrets: secrets
    databasePassword: databasePassword
    metricsToken: metricsToken
  }
  dependsOn: [pullsImages]
}

module bot 'modules/bot.bicep' = if (contains(settings, 'teams')) {
  params: {
    name: uniqueName
    identity: { id: identityId, clientId: identity.outputs.clientId }
    url: app.outputs.url
  }
}

@description('For "ringwarden manifest --teams-app-id".')
output clientId string = identity.outputs.clientId

@description('Empty when Slack in Socket Mode is the only platform.')
output url string = app.outputs.url

output vaultName string = vault.outputs.name
