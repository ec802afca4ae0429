// Deployed into the resource group of the Communication Services resource, where its Event Grid topic must be.
import { roles, grant } from 'roles.bicep'

param name string
param resourceName string
param appPrincipalId string
param storageSubscriptionId string
param storageGroupName string
param storageName string
param actionGroupId string

var storageId = resourceId(storageSubscriptionId, storageGroupName, 'Microsoft.Storage/storageAccounts', storageName)
var queueName = 'sms-events'
var containerName = 'dead-letters'

resource service 'Microsoft.Communication/communicationServices@2023-04-01' existing = {
  name: resourceName
}

// No narrower role is documented for sending texts.
resource sender 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: service
  name: guid(service.id, appPrincipalId, roles.communicationOwner)
  properties: grant(roles.communicationOwner, appPrincipalId)
}

resource topic 'Microsoft.EventGrid/systemTopics@2025-02-15' = {
  name: name
  location: 'global'
  identity: { type: 'SystemAssigned' }
  properties: { source: service.id, topicType: 'Microsoft.Communication.CommunicationServices' }
}

module delivery 'acs-delivery.bicep' = {
  scope: resourceGroup(storageSubscriptionId, storageGroupName)
  name: 'acs-delivery'
  params: {
    storageName: storageName
    queueName: queueName
    containerName: containerName
    topicPrincipalId: topic.identity.principalId
  }
}

// A queue, unlike a webhook, needs no secret, and no app running to answer a validation request.
resource events 'Microsoft.EventGrid/systemTopics/eventSubscriptions@2025-02-15' = {
  parent: topic
  name: queueName
  properties: {
    eventDeliverySchema: 'EventGridSchema'
    filter: {
      includedEventTypes: ['Microsoft.Communication.SMSReceived', 'Microsoft.Communication.SMSDeliveryReportReceived']
    }
    deliveryWithResourceIdentity: {
      identity: { type: 'SystemAssigned' }
      destination: { endpointType: 'StorageQueue', properties: { resourceId: storageId, queueName: queueName } }
    }
    deadLetterWithResourceIdentity: {
      identity: { type: 'SystemAssigned' }
      deadLetterDestination: {
        endpointType: 'StorageBlob'
        properties: { resourceId: storageId, blobContainerName: containerName }
      }
    }
  }
  dependsOn: [delivery]
}

module deadLetters 'metric-alarm.bicep' = {
  name: '${name}-dead-letters'
  params: {
    name: '${name}-dead-letters'
    summary: 'Event Grid gave up on a reply or a delivery report.'
    resourceId: topic.id
    metric: 'DeadLetteredCount'
    aggregation: 'Total'
    threshold: 0
    actionGroupId: actionGroupId
  }
}

output endpoint string = 'https://${service.properties.hostName}'
