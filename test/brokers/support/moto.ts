import { freePort, startProcess } from './process.ts';
import { pythonWith } from './python.ts';

/** The Python that has moto, and with it boto3, which serves as the independent client. */
export function motoPython() {
  return pythonWith(['moto[s3]==5.2.7', 'flask==3.1.2', 'flask-cors==6.0.1']);
}

/**
 * Starts moto, a stand-in for AWS that keeps its data in memory. `options` are the sink options that reach it, `env`
 * does the same for a child process, and `clientConfig` for an SDK client.
 */
export async function startMoto() {
  const port = await freePort();
  const python = await motoPython();
  const server = await startProcess(python, ['-m', 'moto.server', '-H', '127.0.0.1', '-p', String(port)], {
    port,
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
  });
  const endpoint = `http://127.0.0.1:${port}`;
  const region = 'us-east-1';
  return {
    ...server,
    port,
    endpoint,
    python,
    options: { endpoint, region, access_key_id: 'testing', secret_access_key: 'testing' },
    clientConfig: { endpoint, region, credentials: { accessKeyId: 'testing', secretAccessKey: 'testing' } },
    env: {
      AWS_ENDPOINT_URL: endpoint,
      AWS_REGION: region,
      AWS_DEFAULT_REGION: region,
      AWS_ACCESS_KEY_ID: 'testing',
      AWS_SECRET_ACCESS_KEY: 'testing',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
  };
}
