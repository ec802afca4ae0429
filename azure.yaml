name: raspro
services:
  app:
    project: functions/Raspro.Functions
    language: dotnet
    host: function
