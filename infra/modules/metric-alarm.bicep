// Fires while one of Azure's own metrics is above a threshold.
param name string
param summary string
param resourceId string
param metric string
param aggregation 'Average' | 'Total'
param threshold int
param actionGroupId string

resource alarm 'Microsoft.Insights/metricAlerts@2018-03-01' = {
  name: name
  location: 'global'
  properties: {
    description: summary
    enabled: true
    severity: 1
    scopes: [resourceId]
    evaluationFrequency: 'PT5M'
    windowSize: 'PT15M'
    criteria: {
      'odata.type': 'Microsoft.Azure.Monitor.SingleResourceMultipleMetricCriteria'
      allOf: [
        {
          name: 'above'
          criterionType: 'StaticThresholdCriterion'
          metricName: metric
          timeAggregation: aggregation
          operator: 'GreaterThan'
          threshold: threshold
        }
      ]
    }
    actions: [{ actionGroupId: actionGroupId }]
  }
}
