// Lets Event Grid add to one queue and one container.
import { roles, grant } from 'roles.bicep'

param storageName string
param queueName string
param containerName string
param topicPrincipalId string

resource queue 'Microsoft.Storage/storageAccounts/queueServices/queues@2023-05-01' existing = {
  name: '${storageName}/default/${queueName}'
}

resource container 'Microsoft.Storage/storageAccounts/blobServices/containers@2023-05-01' existing = {
  name: '${storageName}/default/${containerName}'
}

resource onQueue 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: queue
  name: guid(queue.id, topicPrincipalId, roles.queueSender)
  properties: grant(roles.queueSender, topicPrincipalId)
}

resource onContainer 'Microsoft.Authorization/roleAssignments@2022-04-01' = {
  scope: container
  name: guid(container.id, topicPrincipalId, roles.blobContributor)
  properties: grant(roles.blobContributor, topicPrincipalId)
}
