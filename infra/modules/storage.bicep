param name string
param location string
param redundancy string

var queueNames = [
  'summarize'
  'score'
  'assess'
  'notify'
  'notify-urgent'
  'timers'
  'timers-urgent'
  'retrain'
  'sms-events'
]

resource account 'Microsoft.Storage/storageAccounts@2023-05-01' = {
  name: name
  location: location
  kind: 'StorageV2'
  sku: { name: redundancy }
  properties: {
    allowSharedKeyAccess: false
    allowBlobPublicAccess: false
    defaultToOAuthAuthentication: true
    minimumTlsVersion: 'TLS1_2'
    supportsHttpsTrafficOnly: true
  }

  resource blobs 'blobServices' = {
    name: 'default'
    properties: {
      containerDeleteRetentionPolicy: { enabled: true, days: 7 }
    }

    resource containers 'containers' = [for container in ['deployments', 'dead-letters']: { name: container }]
  }

  // The app creates its own tables and containers. Queues are here because triggers and Event Grid may look before it runs.
  resource queueService 'queueServices' = {
    name: 'default'

    resource queues 'queues' = [for queue in queueNames: { name: queue }]
  }
}

output name string = account.name
