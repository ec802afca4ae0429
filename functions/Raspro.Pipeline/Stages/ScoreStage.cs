using Raspro.Learning.Scoring;
using Raspro.Pipeline.Scoring;

namespace Raspro.Pipeline.Stages;

/// <summary>Adds the models' results to windows. A missing or broken model never stops them.</summary>
internal sealed class ScoreStage(WindowModels models, ModelStore store)
{
    public async Task<WindowJob?> RunAsync(WindowJob job, CancellationToken cancel)
    {
        var (personal, fault) = await store.LoadAsync(job.PatientId, job.ModelVersion, cancel);
        var recent = job.Recent.ToList();
        return job with { Windows = job.Windows.ConvertAll(window => models.Score(window, recent, personal)), Recent = recent, ModelFault = fault };
    }
}
