param name string
param location string
param tier string
param units int
param workspaceId string

var groups = ['raspro', 'replay']

resource hub 'Microsoft.Devices/IotHubs@2023-06-30' = {
  name: name
  location: location
  sku: { name: tier, capacity: units }
  properties: {
    // The built-in endpoint takes nothing but a policy's key.
    disableLocalAuth: false
    eventHubEndpoints: {
      // The partition count can never change, and caps the number of instances that read telemetry.
      events: { partitionCount: 16, retentionTimeInDays: 7 }
    }
    routing: {
      // Without it, a route that is added later would discard every message that it does not match.
      fallbackRoute: {
        name: '$fallback'
        source: 'DeviceMessages'
        condition: 'true'
        endpointNames: ['events']
        isEnabled: true
      }
    }
  }
}

@batchSize(1)
resource consumerGroups 'Microsoft.Devices/IotHubs/eventHubEndpoints/ConsumerGroups@2023-06-30' = [
  for group in groups: {
    name: '${hub.name}/events/${group}'
    properties: { name: group }
  }
]

// The alarm for a stalled pipeline compares these with the app's own count.
resource metrics 'Microsoft.Insights/diagnosticSettings@2021-05-01-preview' = {
  scope: hub
  name: 'metrics'
  properties: {
    workspaceId: workspaceId
    metrics: [{ category: 'AllMetrics', enabled: true }]
  }
}

output name string = hub.name
output hostName string = hub.properties.hostName
output eventsName string = hub.properties.eventHubEndpoints.events.path
output consumerGroup string = groups[0]
output replayGroup string = groups[1]
