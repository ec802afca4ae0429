// @ts-check
// Turns the camera's picture into a descriptor, in the browser, and posts only that.

const folder = "/assets/face-api";
const lookForMs = 20_000;

// The detector misses a face that is large or small for its input, so frames take turns at these sizes, in pixels.
const scales = [160, 224, 128, 320];

const form = /** @type {HTMLFormElement} */ (document.getElementById("face"));
const video = /** @type {HTMLVideoElement} */ (form.querySelector("video"));
const button = /** @type {HTMLButtonElement} */ (form.querySelector("button"));
const status = /** @type {HTMLElement} */ (form.querySelector("[role=status]"));
const field = /** @type {HTMLInputElement} */ (form.elements.namedItem("descriptor"));

async function loadModels() {
  const faceapi = await import(`${folder}/face-api.esm.js`);

  // Its WebAssembly backend would fetch code from another site.
  if (!(await faceapi.tf.setBackend("webgl"))) {
    await faceapi.tf.setBackend("cpu");
  }

  const { tinyFaceDetector, faceLandmark68Net, faceRecognitionNet } = faceapi.nets;
  await Promise.all([tinyFaceDetector, faceLandmark68Net, faceRecognitionNet].map((net) => net.isLoaded || net.loadFromUri(folder)));
  return faceapi;
}

/** @returns {Promise<Float32Array | undefined>} The descriptor of the clearest face, or nothing if none shows in time. */
async function describe() {
  const camera = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "user" } });
  try {
    video.srcObject = camera;
    video.hidden = false;
    await video.play();
    const faceapi = await loadModels();
    status.textContent = "Look at the camera and keep still.";
    const until = performance.now() + lookForMs;
    for (let frame = 0; frame < scales.length || performance.now() < until; frame++) {
      await new Promise(requestAnimationFrame);
      const detector = new faceapi.TinyFaceDetectorOptions({ inputSize: scales[frame % scales.length] });
      const face = await faceapi.detectSingleFace(video, detector).withFaceLandmarks().withFaceDescriptor();
      if (face) {
        return face.descriptor;
      }
    }

    return undefined;
  } finally {
    camera.getTracks().forEach((track) => track.stop());
    video.hidden = true;
  }
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  button.disabled = true;
  status.textContent = "Getting ready…";
  try {
    const descriptor = await describe();
    if (descriptor) {
      field.value = descriptor.join(",");
      form.submit();
    }

    status.textContent = descriptor ? "Checking…" : "We could not see a face. Try again in better light, or measure without the check.";
  } catch (error) {
    const refused = error instanceof DOMException && error.name === "NotAllowedError";
    status.textContent = `${refused ? "Allow the camera, then try again" : "The face check could not start on this phone"}. You can measure without it.`;
  } finally {
    button.disabled = false;
  }
});
