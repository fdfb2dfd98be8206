import {
  BEHAVIOUR_VARIABLE,
  DEPLOYMENT_VARIABLE,
  SMALL_MEGABYTES,
  type Behaviour,
  type Deployment,
} from '../contract/deployment.js';

/** Returns the deployment that this Lambda belongs to. */
export function ownDeployment(): Deployment {
  return JSON.parse(process.env[DEPLOYMENT_VARIABLE]!) as Deployment;
}

/** Tells whether this Lambda has no more memory than a small account allows. */
export function isSmallLambda(): boolean {
  return Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) <= SMALL_MEGABYTES;
}

export function ownBehaviour(): Behaviour {
  return JSON.parse(process.env[BEHAVIOUR_VARIABLE]!) as Behaviour;
}
